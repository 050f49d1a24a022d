package globals

var encoders = make(chan struct{}, 2)

func Encode(encode func() error) error {
	encoders <- struct{}{} // want blocked-send
	if err := encode(); err != nil {
		return err
	}
	<-encoders
	return nil
}
