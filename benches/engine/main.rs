//! Times `nestc run` beside the C loops of `baseline.c`, and prints the table of `docs/performance.md`.
//!
//! `cargo bench --bench engine [-- MEGABYTES]` needs a C compiler named `cc`.

mod inputs;

use std::error::Error;
use std::fs;
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use inputs::Files;

type Outcome<T> = Result<T, Box<dyn Error>>;

/// Each time is the best of this many.
const RUNS: usize = 5;
const HEADER: &str = "\
| Program | C, MB/s | 1 thread | All threads | `--fasta` | `--lines` | Time at 10× | Memory, MB |
| --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: |";

/// A file of `programs/`, whose comments name its input and its modulus.
struct Program {
    path: PathBuf,
    name: String,
    kind: String,
    modulus: Option<String>,
}

impl Program {
    fn read(path: PathBuf) -> Outcome<Self> {
        let source = fs::read_to_string(&path)?;
        let field = |start: &str| source.lines().find_map(|line| line.strip_prefix(start)).map(String::from);
        Ok(Program {
            name: path.file_stem().unwrap_or_default().to_string_lossy().into(),
            kind: field("// input: ").ok_or("a program must name its input")?,
            modulus: field("// mod: "),
            path,
        })
    }

    fn command(&self, input: &Path, flags: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_nestc"));
        command.arg("run").arg(&self.path).arg(input).args(flags);
        command.args(self.modulus.iter().flat_map(|modulus| ["--mod", modulus]));
        command
    }
}

/// The best time of each command in seconds, with its output. They take turns, so that they share any noise.
fn race<const N: usize>(mut commands: [Command; N]) -> Outcome<[(f64, String); N]> {
    let mut results = [const { (f64::INFINITY, String::new()) }; N];
    for _ in 0..RUNS {
        for (command, (best, output)) in commands.iter_mut().zip(&mut results) {
            let mut file = tempfile::tempfile()?;
            let started = Instant::now();
            if !command.stdout(file.try_clone()?).status()?.success() {
                return Err(format!("{command:?} failed").into());
            }
            *best = best.min(started.elapsed().as_secs_f64());
            output.clear();
            file.rewind()?;
            file.read_to_string(output)?;
        }
    }
    Ok(results)
}

/// The seconds and the peak megabytes for one word of `size` letters through a pipe. The peak is read
/// while the process still waits for the end of its input, where the system tells it.
fn through_a_pipe(program: &Program, size: usize) -> Outcome<(f64, String)> {
    let piece = inputs::letters(&program.kind, size.min(10_000_000));
    let started = Instant::now();
    let mut child =
        program.command(Path::new("-"), &[]).stdin(Stdio::piped()).stdout(Stdio::null()).spawn()?;
    let mut pipe = child.stdin.take().ok_or("no pipe")?;
    (0..size / piece.len()).try_for_each(|_| pipe.write_all(&piece))?;
    let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
    let peak =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse().ok());
    drop(pipe);
    if !child.wait()?.success() {
        return Err(format!("{} failed on a pipe", program.name).into());
    }
    Ok((started.elapsed().as_secs_f64(), peak.map_or("?".into(), |kb: f64| format!("{:.0}", kb / 1000.0))))
}

/// Prints a program's row, and returns its ratios to C with one thread and with all.
fn measure(program: &Program, baseline: &Path, files: &Files, size: usize) -> Outcome<[f64; 2]> {
    let mut in_c = Command::new(baseline);
    in_c.arg(&program.name).arg(&files.word);
    let on_word = |flags| program.command(&files.word, flags);
    let by_lines = program.command(&files.lines, &["--lines"]);
    let [(c, want), (one, alone), (all, together), (lines, _)] =
        race([in_c, on_word(&["--threads", "1"]), on_word(&[]), by_lines])?;
    let (mut values, mut fasta_share) = (vec![alone, together], String::from("–"));
    // FASTA has no spaces, so it cannot hold the text.
    if program.kind == "dna" {
        let [(plain, _), (fasta, record)] =
            race([on_word(&[]), program.command(&files.fasta, &["--fasta"])])?;
        values.push(record.replace("record\t", ""));
        fasta_share = format!("{:.2}", plain / fasta);
    }
    if values.iter().any(|value| *value != want) {
        return Err(format!("{}: C gives {want:?}, and nestc {values:?}", program.name).into());
    }
    let ((short, small), (long, large)) =
        (through_a_pipe(program, size)?, through_a_pipe(program, 10 * size)?);
    println!(
        "| {} | {:.0} | {:.1} | {:.1} | {fasta_share} | {:.2} | {:.1} | {small} → {large} |",
        program.name,
        size as f64 / 1e6 / c,
        c / one,
        c / all,
        all / lines,
        long / short,
    );
    Ok([c / one, c / all])
}

fn main() -> Outcome<()> {
    let megabytes = std::env::args().skip(1).find_map(|argument| argument.parse().ok()).unwrap_or(200);
    let size: usize = megabytes * 1_000_000;
    let (here, scratch) =
        (Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/engine"), tempfile::tempdir()?);
    let baseline = scratch.path().join("baseline");
    let mut compiler = Command::new("cc");
    compiler.args(["-O3", "-march=native", "-o"]).arg(&baseline).arg(here.join("baseline.c"));
    if !compiler.status().is_ok_and(|status| status.success()) {
        return Err("cannot compile baseline.c with `cc`".into());
    }
    let (dna, text) =
        (Files::write(scratch.path(), "dna", size)?, Files::write(scratch.path(), "text", size)?);
    let mut paths =
        fs::read_dir(here.join("programs"))?.map(|entry| Ok(entry?.path())).collect::<Outcome<Vec<_>>>()?;
    paths.sort();

    println!("{HEADER}");
    let mut ratios = Vec::new();
    for path in paths {
        let program = Program::read(path)?;
        ratios.push(measure(&program, &baseline, if program.kind == "dna" { &dna } else { &text }, size)?);
    }
    let mean =
        |column: usize| ratios.iter().map(|row| row[column]).product::<f64>().powf(1.0 / ratios.len() as f64);
    println!("| **geometric mean** | | **{:.1}** | **{:.1}** | | | | |", mean(0), mean(1));
    Ok(())
}
