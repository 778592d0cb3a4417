def store_explanations(run, jobs, results):
    pass
