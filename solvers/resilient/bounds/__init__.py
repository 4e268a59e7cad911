"""Lower bounds that hold for the instance as given. Each comes from a relaxation, never a restriction."""
