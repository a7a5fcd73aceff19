"""Queries, mutations and subscriptions: thin, calling services."""
