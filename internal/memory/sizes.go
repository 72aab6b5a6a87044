package memory

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

var units = []string{"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"}

// Format writes a size for people, such as "1.5 GiB".
func Format(bytes float64) string {
	unit := 0
	for ; bytes >= 1000 && unit < len(units)-1; unit++ {
		bytes /= 1024
	}
	return fmt.Sprintf("%.3g %s", bytes, units[unit])
}

// Parse reads a size such as "4GiB", "500 MB" or "2g". A bare letter is a power of 1024.
func Parse(text string) (int64, error) {
	number := strings.TrimRight(strings.ToLower(text), "kmgtib ")
	unit := strings.TrimSpace(strings.ToLower(text)[len(number):])
	value, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if unit != "" && unit != "b" {
		power := strings.IndexByte("kmgt", unit[0]) + 1
		base, known := map[string]float64{"": 1024, "i": 1024, "ib": 1024, "b": 1000}[unit[1:]]
		if power == 0 || !known {
			value = 0
		}
		value *= math.Pow(base, float64(power))
	}
	if err != nil || !(value >= 1 && value < 1<<62) {
		return 0, fmt.Errorf("%q is not a size such as 4GiB or 500MB", text)
	}
	return int64(value), nil
}
