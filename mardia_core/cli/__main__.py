from mardia_core.cli import main

raise SystemExit(main())
