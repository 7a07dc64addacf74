"""Models for keeping tables: balancing, symmetric tables, and change between years."""
