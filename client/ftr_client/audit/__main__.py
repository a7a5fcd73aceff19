from ftr_client.audit.command import main

main()
