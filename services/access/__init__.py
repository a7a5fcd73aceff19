"""Users, API clients, sign-in and tokens."""
