"""One function a use case: check the actor, load, call the domain, save, record the event."""
