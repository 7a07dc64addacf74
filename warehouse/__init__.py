"""Storage behind SAM Warehouse. It knows no economic model and is not public: use `sam`."""
