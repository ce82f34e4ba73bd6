"""The interface of the original SLRA package."""
