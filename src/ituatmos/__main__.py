from ituatmos.cli import main

main()
