"""What leaves the writer's database: the published copy, the report, notices and exports."""
