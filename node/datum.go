package node

import (
	"fmt"
	"slices"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
)

// farFromDatum is in metres. The map's plane is 30 m above the ground there.
const farFromDatum = 20e3

// Datum returns the origin of the map, once that is known.
func (n *Node) Datum() (origin msgs.GeoPoint, known bool) {
	d := n.datum.Degrees()
	return msgs.GeoPoint{Latitude: d[0], Longitude: d[1], Altitude: d[2]}, n.datum.Known()
}

// declareConversions adds the services between the map and the Earth. Call it before any other is added.
func (n *Node) declareConversions() {
	const types = "robot_localization/srv/"
	serve(n, "fromLL", types+"FromLL", n.fromLL)
	if n.params.globalFromLL && n.transport.resolve("/fromLL") != n.transport.resolve("fromLL") {
		serve(n, "/fromLL", types+"FromLL", n.fromLL)
	}
	serve(n, "toLL", types+"ToLL", n.toLL)
	serve(n, "fromLLArray", types+"FromLLArray", n.fromLLArray)
	for i := range n.services {
		n.services[i].needsDatum = true
	}
}

// warnWithoutDatum explains an answer of NaN. These services have no other way to fail.
func (n *Node) warnWithoutDatum(service string) {
	if !n.datum.Known() {
		n.transport.log(Warning, service+": there is no datum yet, so the answer is NaN; wait for the first fix, or set the parameter datum")
	}
}

func (n *Node) fromLL(place *msgs.GeoPoint) msgs.Message {
	n.warnWithoutDatum("fromLL")
	if n.isOdd(*place) {
		n.warnOfPlace("fromLL", *place)
	}
	return new(n.pointAt(*place))
}

func (n *Node) fromLLArray(m *msgs.GeoPoints) msgs.Message {
	n.warnWithoutDatum("fromLLArray")
	if at := slices.IndexFunc(m.Points, n.isOdd); at >= 0 {
		n.warnOfPlace("fromLLArray", m.Points[at])
	}
	var response msgs.Points
	for _, place := range m.Points {
		response.Points = append(response.Points, n.pointAt(place))
	}
	return &response
}

func (n *Node) pointAt(place msgs.GeoPoint) msgs.Vector3 {
	point := n.datum.Point(place, n.filter.Position())
	if n.params.output.Planar && point.Finite() {
		point.Z = 0
	}
	return msgs.Vector3(point)
}

// isOdd reports whether a place is none on the Earth, or too far away to be a goal.
func (n *Node) isOdd(place msgs.GeoPoint) bool {
	const farthest = 100e3 // m
	here := n.filter.Position()
	return n.datum.Known() && !(n.datum.Point(place, here).Sub(here).Norm() < farthest)
}

func (n *Node) warnOfPlace(service string, place msgs.GeoPoint) {
	cause, cure := "is not a valid position, so the answer is NaN", "give degrees"
	if here := n.filter.Position(); frames.OnEarth(place.Latitude, place.Longitude) {
		cause = fmt.Sprintf("is %.0f km from the vehicle", n.datum.Point(place, here).Sub(here).Norm()/1e3)
	}
	if !n.isOdd(msgs.GeoPoint{Latitude: place.Longitude, Longitude: place.Latitude}) {
		cure = "the two seem to be swapped"
	}
	n.transport.log(Warning, fmt.Sprintf("%s: latitude %g, longitude %g %s; %s", service, place.Latitude, place.Longitude, cause, cure))
}

func (n *Node) toLL(m *msgs.Vector3) msgs.Message {
	n.warnWithoutDatum("toLL")
	point := lie.Vec3(*m)
	if n.params.output.Planar && point.Z == 0 {
		point.Z = n.filter.Position().Z // which the planar output hides
	}
	place := n.datum.Place(point)
	latitude, longitude := place.Degrees()
	return &msgs.GeoPoint{Latitude: latitude, Longitude: longitude, Altitude: place.Altitude}
}

func (n *Node) setDatum(m *msgs.GeoPose) msgs.Message {
	p := m.Position
	if p == (msgs.GeoPoint{}) {
		n.transport.log(Warning, "datum: the request is not filled in, so the datum is unchanged; give geo_pose.position")
		return new(msgs.Empty)
	}
	if !frames.OnEarth(p.Latitude, p.Longitude) || !frames.IsAltitude(p.Altitude) {
		n.transport.log(Warning, "datum: that is not a valid position, so the datum is unchanged; give degrees, and metres above the ellipsoid")
		return new(msgs.Empty)
	}
	if frames.Turns(lie.Quat(m.Orientation)) {
		n.transport.log(Warning, "datum: the orientation is ignored, as the map is always east-north-up; to give a heading, use set_pose")
	}
	old := n.datum
	n.datum.Set(p.Latitude, p.Longitude, p.Altitude)
	if old.Known() {
		n.filter.FollowDatum(old.Frame())
	}
	n.sensors.FollowDatum(false)
	n.params.frames.Datum = []float64{p.Latitude, p.Longitude, p.Altitude}
	n.datumSource, n.uncheckedDatum = "the service datum", "the service datum"
	n.announceDatum()
	n.publishParameters("datum")
	return new(msgs.Empty)
}

// announceDatum tells the log and TF of a datum that is new.
func (n *Node) announceDatum() {
	if n.datum.Known() && n.datumSource != "" {
		n.transport.log(Info, "the datum is now "+n.datum.String()+", from "+n.datumSource)
		n.datumSource = ""
	}
	n.broadcaster.BroadcastDatum()
}

// checkDatum tells a user whose vehicle is at another site than its map how to start one there.
func (n *Node) checkDatum() {
	source := n.uncheckedDatum
	if source == "" || !n.filter.Anchored() {
		return
	}
	n.uncheckedDatum = ""
	if distance := n.filter.Position().Norm(); distance > farFromDatum {
		n.transport.log(Warning, fmt.Sprintf("the datum from %s is %.0f km away, so the map is not level here; "+
			"for a new map, call the service datum, or remove the state file and restart", source, distance/1e3))
	}
}
