//! Damaged checkpoints.

use proptest::prelude::*;
use rcd_weno::internals::read_checkpoint;

const SAMPLE: &[u8] = include_bytes!("../../data/checkpoint-v1.rcd");

proptest! {
    #![proptest_config(super::seeded(1000))]

    #[test]
    fn any_damage_is_refused(at in 0..SAMPLE.len(), flip in 1..=255u8) {
        prop_assert!(read_checkpoint(&SAMPLE[..at]).is_err());
        let mut bytes = SAMPLE.to_vec();
        bytes[at] ^= flip;
        prop_assert!(read_checkpoint(&bytes).is_err());
    }

    /// With the checksum mended, the parser behind it sees the damage.
    #[test]
    fn what_is_accepted_is_whole(
        edits in prop::collection::vec((8..1200usize, prop_oneof![any::<u8>(), b'0'..=b'9']), 1..3),
    ) {
        let mut bytes = SAMPLE[..SAMPLE.len() - 4].to_vec();
        edits.iter().for_each(|&(at, byte)| bytes[at] = byte);
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        if let Ok(sizes) = read_checkpoint(&bytes) {
            prop_assert_eq!(sizes.history_rows as u64, sizes.steps);
            prop_assert_eq!(sizes.values, 4 * sizes.cells);
        }
    }
}
