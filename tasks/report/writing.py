def write_report(workspace):
    pass
