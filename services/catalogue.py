"""Loading the jobs and the timetable's steps ahead of their first use."""


def load_services() -> None:
    """Import the two lists, and with them every topic that they name."""
    import services.jobs.kinds
    import services.timetable  # noqa: F401
