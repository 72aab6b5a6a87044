package kernel

// The kernels in this file add up lines of pixels that are shifted against one another.
// The line's length is a multiple of LineBlock, and the other slices are at least as long.

// LineBlock divides the length of a line.
const LineBlock = 8

// A Float is a number of either precision.
type Float interface{ float32 | float64 }

// Deposit adds a line to a sum, and a multiple of it to a moment.
func Deposit[T Float](line, sum, moment []T, factor T) {
	n := len(line) &^ (LineBlock - 1)
	switch line := any(line[:n]).(type) {
	case []float32:
		active.deposit(line, as[float32](sum[:n]), as[float32](moment[:n]), float32(factor))
	case []float64:
		active.depositWide(line, as[float64](sum[:n]), as[float64](moment[:n]), float64(factor))
	}
}

func depositPlain[T Float](line, sum, moment []T, factor T) {
	for i, v := range line {
		sum[i], moment[i] = sum[i]+v, moment[i]+T(factor*v) //nolint:unconvert // it keeps the product from being fused
	}
}

// Withdraw is the adjoint of Deposit: it adds a sum, and a multiple of a moment, to a line.
func Withdraw[T Float](line, sum, moment []T, factor T) {
	n := len(line) &^ (LineBlock - 1)
	switch line := any(line[:n]).(type) {
	case []float32:
		active.withdraw(line, as[float32](sum[:n]), as[float32](moment[:n]), float32(factor))
	case []float64:
		active.withdrawWide(line, as[float64](sum[:n]), as[float64](moment[:n]), float64(factor))
	}
}

func withdrawPlain[T Float](line, sum, moment []T, factor T) {
	for i := range line {
		line[i] += sum[i] + T(factor*moment[i]) //nolint:unconvert // likewise
	}
}

// as returns a slice under the type that it is known to have.
func as[Known, T Float](s []T) []Known {
	known, _ := any(s).([]Known)
	return known
}

// AddTransposed adds a matrix of some rows and columns to its transpose's place. Each has a stride from row to row.
func AddTransposed[T Float](to []T, toStride int, from []T, fromStride, rows, columns int) {
	done := 0 // columns, in whole blocks of rows
	if narrow, ok := any(from).([]float32); ok && min(rows, columns) >= LineBlock {
		done = columns &^ (LineBlock - 1)
		for row := 0; row+LineBlock <= rows; row += LineBlock {
			active.addTransposed(as[float32](to[row:][:(done-1)*toStride+LineBlock]), narrow[row*fromStride:][:(LineBlock-1)*fromStride+done], toStride, fromStride, done)
		}
	}
	rest := func(row, end, column, last int) {
		for ; column < last && row < end; column++ {
			for r := row; r < end; r++ {
				to[column*toStride+r] += from[r*fromStride+column]
			}
		}
	}
	rest(rows&^(LineBlock-1), rows, 0, done)
	for row := 0; row < rows; row += LineBlock {
		rest(row, min(row+LineBlock, rows), done, columns)
	}
}

// addTransposedPlain takes LineBlock rows.
func addTransposedPlain(to, from []float32, toStride, fromStride, columns int) {
	for column := range columns {
		for row := range LineBlock {
			to[column*toStride+row] += from[row*fromStride+column]
		}
	}
}
