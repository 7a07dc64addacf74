"""Ledgers of dated payments: `storing` keeps their rows, and `rolling` turns them into yearly cells."""
