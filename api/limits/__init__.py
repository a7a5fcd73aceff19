"""What one request, and one caller, may ask of the server."""
