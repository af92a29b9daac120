package ptt

// heedSuspension has no signals to heed. The pulse shows a process that was suspended.
func heedSuspension() {}
