"""Part I, section VI: the daily auction of rights to offer electricity at a zero price."""
