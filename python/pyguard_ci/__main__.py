from pyguard_ci import main

main()
