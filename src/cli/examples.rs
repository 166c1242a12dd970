//! The examples in `--help`. They follow on from one another, and a test runs them all.

pub const OVERALL: &str = "Examples:
  relievo sample -o bottle.stl
  relievo recognize bottle.stl --at 0,-21,106 --radius 14 -o bottle.relievo
  relievo edit bottle.relievo --feature 1 --set height=-4 -o deeper.stl

`relievo FILE` opens the window. `relievo help edit` and so on show more examples.

Exit status: 0 done, 1 bad input or failed write, 2 wrong usage, 3 nothing found, 4 held by another designer.";

pub const INFO: &str = "Examples:
  relievo info bottle.stl
  relievo info bottle.relievo --json";

pub const RECOGNIZE: &str = "Examples:
  relievo recognize bottle.stl --at 0,-21,106 --radius 14 -o bottle.relievo
  relievo recognize bottle.relievo --pick 21,-19,106 -o two.relievo
  relievo recognize bottle.stl --at 0,-21,106 --radius 14 --type bump --lock height=-2 -o bump.relievo";

pub const TRACE: &str = "Example:
  relievo trace bottle.stl --at 0,-22,133 --along 1,0,0 --radius 7 -o rib.relievo";

pub const DETECT: &str = "Examples:
  relievo detect bottle.stl -o all.relievo
  relievo detect bottle.relievo --like 1 -o dents.relievo";

pub const LOOSEN: &str = "Example:
  relievo sample --enclosure -o case.stl
  relievo loosen case.stl --clearance 0.1 -o looser.stl";

pub const PLACE: &str = "Examples:
  relievo place bottle.stl --type bump --at 0,-24,52 --set length=12 --set height=2 -o bumped.stl
  relievo place bottle.stl --text Soap --at 0,-24,52 --set size=30 -o lettered.stl
  relievo place bottle.stl --type standoff --size M3 --at 0,-24,52 --set height=4 -o posted.stl";

pub const SKETCH: &str = "Example:
  relievo sketch bottle.stl --type round --through -9,-23,50 --through 0,-24,54 --through 9,-23,50 -o ribbed.stl";

pub const PULL: &str = "Example:
  relievo pull posted.stl --pick 2.6,-28,52 --by 1.5 -o longer.stl";

pub const EDIT: &str = "Examples:
  relievo edit bottle.relievo --feature 1 --set height=-4 -o deeper.stl
  relievo edit bottle.relievo --feature 1 --copy-to 0,-24,52 --name Thumb -o two.relievo
  relievo edit bottle.relievo --feature 1 --delete -o smooth.stl";

pub const EXPORT: &str = "Examples:
  relievo export bottle.relievo --clean -o ideal.obj
  relievo export bottle.stl --units mm --convert-to in -o inches.3mf
  relievo export bottle.stl -o bottle.step
  relievo export bottle.relievo --feature 1 --tolerance 0.05 -o dent.step
  relievo export bottle.stl --section z=52 -o plan.dxf
  relievo export bottle.relievo -o features.csv";

pub const HOST: &str = "For instance, `relievo host case.stl --listen 192.168.1.20:7878 --invitation team.invitation -o team.relievo`.
Send team.invitation to the others. It serves as FILE in every subcommand, where a change needs no -o, and it opens the window.

The console takes `who`, `say TEXT`, `remove NUMBER` and `stop`.";

pub const TYPES: &str = "Examples:
  relievo types
  relievo types --export bump -o mine.ron";

pub const LEARN: &str = "Example:
  relievo learn bottle.relievo --feature 1 --name grip -o grip.ron";

pub const COMPLETIONS: &str = "Where the output goes:
  bash        ~/.local/share/bash-completion/completions/relievo
  zsh         a file _relievo in a folder of $fpath
  fish        ~/.config/fish/completions/relievo.fish
  powershell  the end of $PROFILE";
