"""The SQLite file: the only channel between the service, the dashboard and the command line."""
