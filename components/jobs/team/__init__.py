"""Jobs on Celery workers. Celery delivers them, and all that is known of them is in Redis."""
