//go:build ros

package ros

/*
#cgo LDFLAGS: -ldl
#include <dlfcn.h>
#include <stdlib.h>
#include <rmw/rmw.h>
#include <rmw/serialized_message.h>
#include <rcutils/error_handling.h>

static void *make(void *f) { return ((void *(*)(void))f)(); }
static void release(void *f, void *message) { ((void (*)(void *))f)(message); }

static int deserialize(uint8_t *data, size_t size, void *type, void *message) {
	rmw_serialized_message_t cdr = {data, size, size, rcutils_get_default_allocator()};
	return rmw_deserialize(&cdr, type, message);
}

static rmw_serialized_message_t serialize(void *type, void *message) {
	rmw_serialized_message_t cdr = rmw_get_zero_initialized_serialized_message();
	rcutils_allocator_t allocator = rcutils_get_default_allocator();
	if (rmw_serialized_message_init(&cdr, 0, &allocator) != RMW_RET_OK || rmw_serialize(message, type, &cdr) != RMW_RET_OK) {
		cdr.buffer_length = 0;
		rcutils_reset_error();
	}
	return cdr;
}
*/
import "C"

import (
	"fmt"
	"strings"
	"unsafe"

	"github.com/tiiuae/rclgo/pkg/rclgo/types"
)

// serviceType carries a service as CDR, as rclgo can for topics but not for services.
// It finds the type's C functions by name, so the type's package is needed only at run time.
type serviceType struct {
	handle            unsafe.Pointer
	request, response *halfType
}

func (s *serviceType) Request() types.MessageTypeSupport  { return s.request }
func (s *serviceType) Response() types.MessageTypeSupport { return s.response }
func (s *serviceType) TypeSupport() unsafe.Pointer        { return s.handle }

func loadServiceType(rosType string) (*serviceType, bool) {
	pkg, name, _ := strings.Cut(rosType, "/srv/")
	found := true
	function := func(library, symbol string) unsafe.Pointer {
		cLibrary, cSymbol := C.CString(fmt.Sprintf("lib%s__rosidl_%s_c.so", pkg, library)), C.CString(symbol)
		defer C.free(unsafe.Pointer(cLibrary))
		defer C.free(unsafe.Pointer(cSymbol))
		var f unsafe.Pointer
		if handle := C.dlopen(cLibrary, C.RTLD_LAZY); handle != nil {
			f = C.dlsym(handle, cSymbol)
		}
		found = found && f != nil
		return f
	}
	handle := func(kind, suffix string) unsafe.Pointer {
		if f := function("typesupport", fmt.Sprintf("rosidl_typesupport_c__get_%s_type_support_handle__%s__srv__%s%s", kind, pkg, name, suffix)); f != nil {
			return C.make(f)
		}
		return nil
	}
	half := func(suffix string) *halfType {
		prefix := pkg + "__srv__" + name + suffix
		return &halfType{handle("message", suffix), function("generator", prefix+"__create"), function("generator", prefix+"__destroy")}
	}
	s := &serviceType{handle("service", ""), half("_Request"), half("_Response")}
	return s, found
}

// halfType is the type of a request or of a response.
type halfType struct{ handle, create, destroy unsafe.Pointer }

func (h *halfType) New() types.Message             { return &cdr{kind: h} }
func (h *halfType) PrepareMemory() unsafe.Pointer  { return C.make(h.create) }
func (h *halfType) ReleaseMemory(p unsafe.Pointer) { C.release(h.destroy, p) }
func (h *halfType) TypeSupport() unsafe.Pointer    { return h.handle }

func (h *halfType) AsCStruct(to unsafe.Pointer, from types.Message) {
	data := from.(*cdr).data
	if C.deserialize((*C.uint8_t)(&data[0]), C.size_t(len(data)), h.handle, to) != C.RMW_RET_OK {
		C.rcutils_reset_error() // the caller gets a response of defaults
	}
}

func (h *halfType) AsGoStruct(to types.Message, from unsafe.Pointer) {
	serialized := C.serialize(h.handle, from)
	to.(*cdr).data = C.GoBytes(unsafe.Pointer(serialized.buffer), C.int(serialized.buffer_length))
	C.rcutils_uint8_array_fini(&serialized)
}

type cdr struct {
	kind *halfType
	data []byte
}

func (m *cdr) CloneMsg() types.Message                  { return &cdr{m.kind, m.data} }
func (m *cdr) SetDefaults()                             { m.data = nil }
func (m *cdr) GetTypeSupport() types.MessageTypeSupport { return m.kind }
