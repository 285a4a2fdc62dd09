"""The 64 cases of the published Kathmandu study."""
