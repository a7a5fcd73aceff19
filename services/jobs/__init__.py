"""Background work. A job's state lives in SQL, and Redis only tells a worker to look."""
