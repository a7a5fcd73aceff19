"""The two-person policy: deciding held changes, and turning the policy on and off."""
