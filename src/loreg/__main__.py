from loreg.cli import main

raise SystemExit(main())
