"""Job files, as people save them, and schedules written back."""
