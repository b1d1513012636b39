//go:build !amd64

package dense

const useAVX2 = false

var (
	dotAVX2       = dotPortable
	addScaledAVX2 = addScaledPortable
	tileAVX2      = tilePortable
)
