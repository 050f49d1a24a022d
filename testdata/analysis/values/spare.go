package values

func ReturnsSpareOnce(use func([]byte)) {
	free := make(chan []byte, 1)
	spare := make([]byte, 64)
	use(spare)
	free <- spare
	spare = nil
	if cap(spare) > 0 {
		free <- spare
	}
}
