//! The manual page: what `arguments` defines, between the sections that only a manual has.

use super::arguments::Arguments;
use clap::CommandFactory;
use clap_mangen::Man;
use std::io;

const DESCRIPTION: &str = include_str!("manual/description.roff");
const APPENDIX: &str = include_str!("manual/appendix.roff");

/// One page, with the options of each command under its name.
pub fn page() -> io::Result<Vec<u8>> {
    let mut page = Vec::new();
    let command = Arguments::command();
    let manual = Man::new(command.clone());
    manual.render_title(&mut page)?;
    manual.render_name_section(&mut page)?;
    manual.render_synopsis_section(&mut page)?;
    page.extend(DESCRIPTION.bytes());
    manual.render_options_section(&mut page)?;
    page.extend(b".SH COMMANDS\n");
    for subcommand in command.get_subcommands() {
        let mut options = Vec::new();
        Man::new(subcommand.clone().disable_help_flag(true))
            .render_options_section(&mut options)?;
        let options = String::from_utf8_lossy(&options).replacen(".SH OPTIONS\n", "", 1);
        let (name, about) = (subcommand.get_name(), subcommand.get_about());
        let about = about.unwrap_or_default();
        page.extend(format!(".SS \"camplc {name}\"\n{about}\n{options}").bytes());
    }
    page.extend(APPENDIX.bytes());
    Ok(page)
}
