def rank_uncovered(run, jobs):
    pass
