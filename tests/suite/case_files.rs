//! Case files as people save them, and initial data from arrays.

use crate::support::*;

fn result(sandbox: &Sandbox, case: impl AsRef<[u8]>, options: &str) -> Vec<u8> {
    sandbox.write("case.toml", case);
    sandbox.ok(&format!("run case.toml --out out --overwrite {options}"));
    sandbox.bytes("out/final.npy")
}

#[test]
fn untidy_files_give_the_same_bits() {
    let sandbox = Sandbox::new();
    let expected = result(&sandbox, CASE, "");
    let windows = format!("\u{feff}# Überschall\n{CASE}").replace('\n', "\r\n");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let forms = [
        windows.clone().into_bytes(),
        utf16(&windows, u16::to_le_bytes),
        utf16(&windows, u16::to_be_bytes),
        utf16(CASE, u16::to_le_bytes),
        [b"# d\xe9tente \x85\n", CASE.as_bytes()].concat(),
        CASE.replace('\n', "\r").into(),
        CASE.to_uppercase().into(),
        CASE.replace(".0,", ",").replace(".0]", "]").replace("1.0", "1").into(),
        CASE.replace("0.02", "\"0.02\"")
            .replace("gamma = 1.4", "gamma = ' 1.4 '")
            .replace("[12, 6]", "[\"12\", 6.0]")
            .into(),
        CASE.replace('-', "\u{2212}").into(),
        CASE.replace(" = ", "\u{a0}=\t").into(),
    ];
    for (number, form) in forms.iter().enumerate() {
        assert!(result(&sandbox, form, "") == expected, "form {number}");
    }
    for options in ["--cells 12X6", "--cells 12×6 --mode SCD --backend Simd", "--set Drift=−1/2"] {
        assert!(result(&sandbox, CASE, options) == expected, "{options}");
    }
}

#[test]
fn every_option_overrides_the_file() {
    let sandbox = Sandbox::new();
    let case = CASE.replace("\"scd\"", "\"hybrid\"");
    let expected = result(&sandbox, &case, "");
    for options in [
        "--mode ncd",
        "--direction energy",
        "--cells 13x6",
        "--end-time 0.01",
        "--steps 0",
        "--cfl 0.1",
        "--dt 0.001",
        "--central-weight 2",
        "--epsilon 1e-2",
        "--smooth-below 5",
        "--sampling point",
        "--set drift=0",
    ] {
        assert!(result(&sandbox, &case, options) != expected, "{options}");
    }
    assert_eq!(sandbox.json("run case.toml --dt 0.002")["steps"], 10);
}

#[test]
fn arrays_are_read_in_every_layout() {
    let sandbox = Sandbox::new();
    // Exact in float32, and through the conversion to conserved variables and back.
    let value =
        |k: usize, j: usize, i: usize| [2.0, i as f64 / 8.0, j as f64 / 4.0, 1.0 + (i + 12 * j) as f64][k];
    let c_order: Vec<_> = (0..288).map(|n| value(n / 72, n / 12 % 6, n % 12)).collect();
    let fortran_order: Vec<_> = (0..288).map(|n| value(n % 4, n / 4 % 6, n / 24)).collect();
    let expected: Vec<_> = c_order.iter().flat_map(|v| v.to_le_bytes()).collect();
    for (fortran, values) in [(false, &c_order), (true, &fortran_order)] {
        for descr in ["<f8", ">f8", "<f4", ">f4"] {
            let encode = |&v: &f64| {
                let mut bytes = if descr.ends_with('8') {
                    v.to_le_bytes().to_vec()
                } else {
                    (v as f32).to_le_bytes().to_vec()
                };
                if descr.starts_with('>') {
                    bytes.reverse();
                }
                bytes
            };
            sandbox.write(
                "sub/state.npy",
                npy(descr, fortran, "(4, 6, 12)", &values.iter().flat_map(encode).collect::<Vec<_>>()),
            );
            sandbox.write("sub/case.toml", case_from_file().replace("gamma = 1.4", "gamma = 2"));
            sandbox.ok("run sub/case.toml --steps 0 --out out --overwrite");
            assert!(sandbox.bytes("out/final.npy").ends_with(&expected), "{descr} {fortran}");
        }
    }
}

#[test]
fn tiny_numbers_reach_the_files() {
    let sandbox = Sandbox::new();
    let written =
        result(&sandbox, CASE.replace("u = \"drift\"", "u = 1e-300").replace("0.14", "1"), "--steps 0");
    assert!(written.windows(8).any(|bytes| bytes == 1e-300_f64.to_le_bytes()));
}
