"""Part I, section VI: the must-run dispatch auction."""
