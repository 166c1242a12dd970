//! The manual page, which has every subcommand with its options and examples.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_mangen::Man;

use super::arguments::Arguments;

/// Lines as they are, in roff.
fn verbatim(text: &str, page: &mut Vec<u8>) -> io::Result<()> {
    let lines = text.lines().map(|line| format!("\\&{}\n", line.replace('\\', "\\e").replace('-', "\\-")));
    write!(page, ".PP\n.nf\n{}.fi\n", String::from_iter(lines))
}

pub fn page() -> io::Result<String> {
    let (command, mut page) = (Arguments::command(), Vec::new());
    let whole = Man::new(command.clone());
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    writeln!(page, ".SH DESCRIPTION\nWithout a subcommand, it opens the window. The subcommands need no display.")?;
    verbatim(super::examples::OVERALL, &mut page)?;
    whole.render_options_section(&mut page)?;
    for subcommand in command.get_subcommands() {
        writeln!(page, ".SH \"RELIEVO {}\"", subcommand.get_name().to_uppercase())?;
        let (own, mut sections) =
            (Man::new(subcommand.clone().bin_name(format!("relievo {}", subcommand.get_name()))), Vec::new());
        own.render_description_section(&mut sections)?;
        own.render_options_section(&mut sections)?;
        page.extend(
            String::from_utf8_lossy(&sections).replace(".SH DESCRIPTION\n", "").replace(".SH ", ".SS ").bytes(),
        );
        subcommand.get_after_help().map(|examples| verbatim(&examples.to_string(), &mut page)).transpose()?;
    }
    Ok(String::from_utf8_lossy(&page).into())
}
