from foamflow.cli import main

main()
