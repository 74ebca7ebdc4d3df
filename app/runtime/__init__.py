"""What every process of the service needs: settings, logs and forking."""
