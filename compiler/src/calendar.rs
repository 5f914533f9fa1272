//! Dates and S5 times, and their S7 encodings.

/// In nanoseconds.
pub(crate) const DAY: i64 = 86_400_000_000_000;
const NANOSECONDS_A_DAY: i128 = DAY as i128;
/// 1990-01-01, from which an S7 counts days.
pub(crate) const S7_EPOCH_DAY: i64 = 7305;

/// A moment as a calendar and a clock show it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Civil {
    pub year: i64,
    pub month: u8,
    pub day: u8,
    pub hour: u8,
    pub minute: u8,
    pub second: u8,
    pub nanosecond: u32,
}

impl Civil {
    /// From nanoseconds since 1970.
    pub fn from_nanoseconds(nanoseconds: i128) -> Civil {
        let within_day = nanoseconds.rem_euclid(NANOSECONDS_A_DAY);
        let seconds = (within_day / 1_000_000_000) as u32;
        // Years that start in March have their leap day last, and repeat every 146,097 days.
        let days = nanoseconds.div_euclid(NANOSECONDS_A_DAY) as i64 + 719_468;
        let day_of_era = days.rem_euclid(146_097);
        let year_of_era = (day_of_era - day_of_era / 1460 + day_of_era / 36_524 - day_of_era / 146_096) / 365;
        let day_of_year = day_of_era - (365 * year_of_era + year_of_era / 4 - year_of_era / 100);
        let from_march = (5 * day_of_year + 2) / 153;
        Civil {
            year: days.div_euclid(146_097) * 400 + year_of_era + i64::from(from_march >= 10),
            month: ((from_march + 2) % 12 + 1) as u8,
            day: (day_of_year - (153 * from_march + 2) / 5 + 1) as u8,
            hour: (seconds / 3600) as u8,
            minute: (seconds / 60 % 60) as u8,
            second: (seconds % 60) as u8,
            nanosecond: (within_day % 1_000_000_000) as u32,
        }
    }

    fn days(self) -> i64 {
        let year = self.year - i64::from(self.month <= 2);
        let from_march = (i64::from(self.month) + 9) % 12;
        let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
        year * 365 + leap_days + (153 * from_march + 2) / 5 + i64::from(self.day) - 1 - 719_468
    }

    /// Nanoseconds since 1970. A field past its range carries over.
    pub fn nanoseconds(self) -> i128 {
        let seconds = i128::from(self.hour) * 3600 + i128::from(self.minute) * 60 + i128::from(self.second);
        i128::from(self.days()) * NANOSECONDS_A_DAY + seconds * 1_000_000_000 + i128::from(self.nanosecond)
    }

    /// As an S7 counts: 1 is Sunday.
    pub fn weekday(self) -> u8 {
        (self.days() + 4).rem_euclid(7) as u8 + 1
    }

    /// The eight BCD bytes of an S7 DATE_AND_TIME, which hold the years 1990 to 2089.
    pub fn to_s7(self) -> Option<[u8; 8]> {
        let bcd = |value: u8| ((value / 10) << 4) | (value % 10);
        let milliseconds = self.nanosecond / 1_000_000;
        (1990..2090).contains(&self.year).then(|| {
            let [year, month, day, hour, minute, second, centiseconds] = [
                (self.year % 100) as u8,
                self.month,
                self.day,
                self.hour,
                self.minute,
                self.second,
                (milliseconds / 10) as u8,
            ]
            .map(bcd);
            [year, month, day, hour, minute, second, centiseconds, ((milliseconds % 10) as u8) << 4 | self.weekday()]
        })
    }

    /// Cleared bytes read as 1990-01-01, the type's default.
    pub fn from_s7(bytes: [u8; 8]) -> Civil {
        let [year, month, day, hour, minute, second, centiseconds, _] =
            bytes.map(|byte| (byte >> 4) * 10 + (byte & 15));
        Civil {
            year: if bytes[..3] == [0; 3] { 1990 } else { i64::from(year) + if year < 90 { 2000 } else { 1900 } },
            month: month.max(1),
            day: day.max(1),
            hour,
            minute,
            second,
            nanosecond: (u32::from(centiseconds) * 10 + u32::from(bytes[7] >> 4)) * 1_000_000,
        }
    }
}

/// The S7 bytes of a DATE_AND_TIME. ST's default value, 0, becomes the S7's default.
pub(crate) fn dt_to_s7(milliseconds: i64) -> Option<[u8; 8]> {
    let unset = milliseconds == 0;
    Civil::from_nanoseconds(if unset {
        i128::from(S7_EPOCH_DAY) * NANOSECONDS_A_DAY
    } else {
        i128::from(milliseconds) * 1_000_000
    })
    .to_s7()
}

pub(crate) fn dt_from_s7(bytes: [u8; 8]) -> i64 {
    (Civil::from_s7(bytes).nanoseconds() / 1_000_000) as i64
}

/// The S7 word of a DATE. ST's default value, 0, becomes the S7's default.
pub(crate) fn date_to_s7(days: i64) -> Option<u16> {
    if days == 0 { Some(0) } else { u16::try_from(days - S7_EPOCH_DAY).ok() }
}

/// The S5TIME word with the finest base that holds `milliseconds`, which it rounds down.
pub(crate) fn s5time_from_milliseconds(milliseconds: i64) -> Option<u16> {
    let base = (0..4).find(|&base| (0..10_000 * 10_i64.pow(base)).contains(&milliseconds))?;
    let count = (milliseconds / (10 * 10_i64.pow(base))) as u16;
    (milliseconds <= 9_990_000)
        .then_some((base as u16) << 12 | (count / 100) << 8 | (count / 10 % 10) << 4 | (count % 10))
}

pub(crate) fn s5time_to_milliseconds(word: u16) -> i64 {
    let count = (word >> 8 & 15) * 100 + (word >> 4 & 15) * 10 + (word & 15);
    i64::from(count) * 10 * 10_i64.pow(u32::from(word >> 12 & 3))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_day_of_four_centuries_follows_the_one_before() {
        let mut expected = (1970, 1, 1);
        for day in 0..146_097 {
            let civil = Civil::from_nanoseconds(day * NANOSECONDS_A_DAY);
            assert_eq!((civil.year, civil.month, civil.day), expected);
            assert_eq!(civil.nanoseconds(), day * NANOSECONDS_A_DAY);
            let (year, month, day) = expected;
            let leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
            let last = [31, 28 + u8::from(leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month as usize - 1];
            expected = match (day == last, month == 12) {
                (false, _) => (year, month, day + 1),
                (true, false) => (year, month + 1, 1),
                (true, true) => (year + 1, 1, 1),
            };
        }
    }

    #[test]
    fn s5time_takes_the_finest_base() {
        assert_eq!(s5time_from_milliseconds(9_990), Some(0x0999));
        assert_eq!(s5time_from_milliseconds(12_050), Some(0x1120));
        assert_eq!(s5time_from_milliseconds(9_990_001), None);
        assert_eq!(s5time_to_milliseconds(0x3999), 9_990_000);
    }
}
