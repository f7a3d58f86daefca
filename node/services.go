package node

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/msgs"
)

type service struct {
	Endpoint
	call func(request []byte) (msgs.Message, error)
}

// serve adds a service whose request is of the type that handle takes.
func serve[R any, P interface {
	*R
	msgs.Message
}](n *Node, name, rosType string, handle func(P) msgs.Message) {
	n.services = append(n.services, service{n.endpoint(name, rosType), func(data []byte) (msgs.Message, error) {
		request := P(new(R))
		// Fast DDS sizes a serialised request generously, and has checked the type itself.
		if err := msgs.Decode(data, request); err != nil && !errors.Is(err, msgs.ErrLeftOver) {
			return nil, err
		}
		return handle(request), nil
	}})
}

func (n *Node) declareServices() {
	serve(n, "fromLL", "robot_localization/srv/FromLL", n.fromLL)
	serve(n, "toLL", "robot_localization/srv/ToLL", n.toLL)
	serve(n, "datum", "robot_localization/srv/SetDatum", n.onDatum)
	serve(n, "set_pose", "robot_localization/srv/SetPose", func(m *msgs.PoseWithCovarianceStamped) msgs.Message {
		n.onPose(&input{Endpoint: n.endpoint("set_pose")}, m)
		return new(msgs.Empty)
	})
	serve(n, "reset", "std_srvs/srv/Empty", func(*msgs.Empty) msgs.Message {
		n.restart(n.unknownStart())
		n.log(Info, "restarted on request")
		return new(msgs.Empty)
	})
	n.declareParamServices()
}

// Services returns the services that the node offers.
func (n *Node) Services() (all []Endpoint) {
	for _, s := range n.services {
		all = append(all, s.Endpoint)
	}
	return all
}

// Call answers a request to the service with a full name. Both are in CDR.
func (n *Node) Call(name string, request []byte) ([]byte, error) {
	at := slices.IndexFunc(n.services, func(s service) bool { return s.Topic == name })
	if at < 0 {
		return nil, fmt.Errorf("there is no service %s; see Services", name)
	}
	response, err := n.services[at].call(request)
	if err != nil {
		return nil, fmt.Errorf("the request to %s is not a %s: %w", name, n.services[at].Types[0], err)
	}
	return msgs.Append(nil, response), nil
}

// canConvert warns if there is no datum. These services have no way to fail, so they then answer NaN.
func (n *Node) canConvert(name string) bool {
	if !n.gnss.hasDatum {
		n.log(Warning, name+": there is no datum yet, so the answer is NaN; wait for the first fix, or set the parameter datum")
	}
	return n.gnss.hasDatum
}

func (n *Node) fromLL(m *msgs.GeoPoint) msgs.Message {
	if !n.canConvert("fromLL") || !onEarth(m.Latitude, m.Longitude) {
		return new(msgs.Vector3(lie.Splat(math.NaN())))
	}
	altitude := m.Altitude
	if math.IsNaN(altitude) {
		altitude = earth.FromECEF(n.gnss.datum.Origin).Altitude
	}
	return new(msgs.Vector3(n.gnss.datum.FromECEF(earth.Degrees(m.Latitude, m.Longitude, altitude).ECEF())))
}

func (n *Node) toLL(m *msgs.Vector3) msgs.Message {
	if !n.canConvert("toLL") {
		return &msgs.GeoPoint{Latitude: math.NaN(), Longitude: math.NaN(), Altitude: math.NaN()}
	}
	place := earth.FromECEF(n.gnss.datum.ToECEF(lie.Vec3(*m)))
	latitude, longitude := place.Degrees()
	return &msgs.GeoPoint{Latitude: latitude, Longitude: longitude, Altitude: place.Altitude}
}

func (n *Node) onDatum(m *msgs.GeoPose) msgs.Message {
	p, q := m.Position, lie.Quat(m.Orientation)
	if !onEarth(p.Latitude, p.Longitude) || !(math.Abs(p.Altitude) < highestAltitude) {
		n.log(Warning, "datum: that is no place on the Earth, so the datum stays; give degrees, and metres above the ellipsoid")
		return new(msgs.Empty)
	}
	if isRotation(q) && lie.Log(q.Mat()).Norm() > 1e-6 {
		n.log(Warning, "datum: the orientation is ignored, as the map is always east-north-up; to give a heading, use set_pose")
	}
	n.setDatum(p.Latitude, p.Longitude, p.Altitude)
	n.params.datum = []float64{p.Latitude, p.Longitude, p.Altitude}
	n.publishDatum()
	n.log(Info, "the datum is now "+n.params.Get("datum"))
	return new(msgs.Empty)
}
