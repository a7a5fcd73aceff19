"""HTTP routes beside GraphQL, one module a topic."""
