"""The history of a sandbox, one module a topic. All of it is made up."""
