"""What every process of the service needs: settings, logs, forking, and its share of cores and memory."""
