from run_heuristic import main

if __name__ == "__main__":
    main()
