from harx.cli import main

main()
