"""What is stated beside the jobs: machines, setups and working hours."""
