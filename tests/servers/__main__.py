from tests.servers.fediverse.process import main

main()
