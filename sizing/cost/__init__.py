"""Price lists, and bills of quantities."""
