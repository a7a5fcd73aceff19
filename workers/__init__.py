"""RQ jobs and the timetable."""
