def queue_notices(run, results, events):
    pass
