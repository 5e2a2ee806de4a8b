from gravstudio.cli import main

main()
