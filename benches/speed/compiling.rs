//! The time and memory that a large project takes to compile, from nothing and after an edit.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use takt_compiler::Goal;
use takt_runtime::Project;

use crate::scanning::STANDARD;
use crate::support::{Folder, PATIENT, eventually};
use crate::{Outcome, figure, medians, output, scratch, simulate, source};

/// Makes this program compile a file and print its own peak memory.
pub const MEMORY_MODE: &str = "peak-memory";

fn milliseconds<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<f64> {
    let started = Instant::now();
    work()?;
    Ok(started.elapsed().as_secs_f64() * 1e3)
}

fn large(blocks: u32) -> Outcome<PathBuf> {
    let file = scratch(&format!("large{blocks}.st"));
    std::fs::write(&file, output(Command::new("python3").arg(source("programs/large.py")).arg(blocks.to_string()))?)?;
    Ok(file)
}

pub fn report() -> Outcome<()> {
    let files = [large(100)?, large(1000)?, large(10_000)?];
    for (file, checksum) in files.iter().zip([616_280.0, 338_815.0]) {
        if figure(&simulate(file, 1000, "checksum")?, "checksum")? != checksum {
            return Err(format!("{}: the checksum is wrong", file.display()).into());
        }
    }
    let twins = || {
        STANDARD.iter().try_for_each(|(name, ..)| {
            let twin = source(name).with_extension("c");
            output(Command::new("gcc").args(["-O2", "-c", "-o"]).arg(scratch("twin.o")).arg(twin)).map(drop)
        })
    };
    let first_scan = |size: usize| milliseconds(|| simulate(&files[size], 1, "checksum"));
    let [gcc, small, medium, edited, huge] = medians(|| {
        Ok([milliseconds(twins)?, first_scan(0)?, first_scan(1)?, online_change(&files[1])?, first_scan(2)?])
    })?;
    let peak = figure(&output(Command::new(std::env::current_exe()?).arg(MEMORY_MODE).arg(&files[1]))?, "VmHWM")?;
    println!("{:<36}{:>12}{:>8}", "compiling", "ms", "ratio");
    println!("{:<36}{gcc:>12.0}", "gcc -O2 -c, six twins");
    println!("{:<36}{small:>12.0}", "large.py 100 to first scan");
    println!(
        "{:<36}{medium:>12.0}{:>8.2} of gcc, {:.1} of 100",
        "large.py 1000 to first scan",
        medium / gcc,
        medium / small
    );
    println!("{:<36}{huge:>12.0}{:>8.1} of 1000", "large.py 10000 to first scan", huge / medium);
    println!("{:<36}{edited:>12.0}{:>8.2} of 1000", "large.py 1000, one edit deployed", edited / medium);
    println!("{:<36}{:>12.0} MiB", "large.py 1000, peak memory", peak / 1024.0);
    Ok(())
}

pub fn print_peak_memory(file: &Path) -> Outcome<()> {
    Project::load(&[file], None)?.compile(Goal::Run).program.ok_or("the project has errors")?;
    print!("{}", std::fs::read_to_string("/proc/self/status")?);
    Ok(())
}

/// How long `takt deploy` takes to change a running PLC, after one block has got a new variable and a new statement.
fn online_change(file: &Path) -> Outcome<f64> {
    let text = std::fs::read_to_string(file)?;
    let (before, after) = text.split_at(text.find("FUNCTION_BLOCK Station500\n").ok_or("there is no Station500")?);
    let added = "  VAR calls : DINT; END_VAR\n  calls := calls + 1;\n  dwell(";
    let edited = before.to_owned() + &after.replacen("  dwell(", added, 1);
    let folder = Folder::new(&[("old/large.st", &text), ("new/large.st", &edited)]);
    ["old/takt.toml", "new/takt.toml"].into_iter().for_each(|path| folder.write(path, PATIENT));
    let plc = folder.run("old");
    eventually("the PLC scans", || plc.numbers(["Main.n"])[0] > 20);
    let time = milliseconds(|| Ok(plc.takt("deploy new").success()))?;
    eventually("the new statement runs", || plc.numbers(["Main.s500.calls"]) != [0]);
    Ok(time)
}
