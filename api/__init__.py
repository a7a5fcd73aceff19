"""The Starlette app, GraphQL and OAuth."""
