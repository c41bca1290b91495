"""Mock amplifiers on pseudo-terminals and loopback sockets. Each splits its bytes, and can corrupt, stall and drop."""

import contextlib
import os
import pty
import random
import select
import socket
import struct
import threading
import time
import tty


class Mock(threading.Thread):
    """Streams a sample whose channel c holds `count(n) + c`, where n runs on through every fault."""

    per_packet, unit = 1, 1.0

    def __init__(self):
        super().__init__(daemon=True)
        self.random, self.faults, self.is_streaming, self.is_over = random.Random(1), [], False, False
        self.is_silent = self.is_zero = False
        self.heard = b""

    def __enter__(self):
        self.open()
        self.start()
        return self

    def __exit__(self, *_):
        self.is_over = True
        self.join()
        self.close()

    def values(self, number, channels):
        return [0 if self.is_zero else number % 100 + channel for channel in range(channels)]

    def run(self):
        number, started = 0, time.monotonic()
        while not self.is_over:
            with contextlib.suppress(OSError):
                self.listen()
            while number < (time.monotonic() - started) * self.rate_hz:
                packet, number = self.packet(number), number + self.per_packet
                fault = self.faults.pop() if self.faults else None
                if fault == "drop":
                    self.close()
                    self.open()
                if self.is_streaming and not self.is_silent:
                    packet = self.corrupted(packet) if fault == "corrupt" else packet
                    cut = self.random.randrange(1, len(packet))
                    with contextlib.suppress(OSError):
                        self.send(packet[:cut])
                        self.send(packet[cut:])


class Serial(Mock):
    def __init__(self, path):
        super().__init__()
        self.path = path

    def open(self):
        self.master, self.slave = pty.openpty()
        tty.setraw(self.slave)
        os.set_blocking(self.master, False)
        self.path.symlink_to(os.ttyname(self.slave))
        self.is_streaming, self.heard = False, b""

    def close(self):
        self.path.unlink()
        os.close(self.master)
        os.close(self.slave)

    def send(self, data):
        os.write(self.master, data)

    def listen(self):
        if select.select([self.master], [], [], 0.004)[0]:
            self.heard += os.read(self.master, 999)
        self.answer()


class Lines(Serial):
    rate_hz, channels = 500, 3

    def answer(self):
        self.is_streaming = True

    def packet(self, number):
        return (",".join(map(str, self.values(number, 3))) + "\r\n").encode()

    def corrupted(self, packet):
        return b"\xfe" + packet[2:]


class Cyton(Serial):
    """Like the board, it measures against SRB2 at a gain of 24 after a reset, until each channel is told otherwise."""

    rate_hz, channels, unit = 250, 8, 4.5 / 24 / (2**23 - 1)
    greeting = b"OpenBCI V3 8-16 channel\nOn Board ADS1299\nFirmware: v3.1.2\n"

    def answer(self):
        while self.heard and (self.heard[:1] != b"x" or len(self.heard) >= 9):
            length = 9 if self.heard[:1] == b"x" else 1
            command, self.heard = self.heard[:length].decode(), self.heard[length:]
            self.is_streaming = command == "b"
            if command == "v":
                self.settings = ["060110"] * self.channels
                self.send(self.greeting + b"$$$")
            elif command.endswith("X"):
                channel = "12345678QWERTYUI".index(command[1])
                self.settings[channel] = command[2:8]
                self.send(f"Success: Channel set for {channel + 1}$$$".encode())

    def frame(self, counter, values):
        return bytes([0xA0, counter % 256]) + b"".join(v.to_bytes(3, "big") for v in values) + bytes(6) + b"\xc0"

    def packet(self, number):
        return self.frame(number, self.values(number, 8))

    def corrupted(self, packet):
        return packet[:9] + packet[12:]


class Daisy(Cyton):
    rate_hz, channels, greeting = 125, 16, Cyton.greeting + b"On Daisy ADS1299\n"

    def packet(self, number):
        values = self.values(number, 16)
        return self.frame(2 * number, values[8:]) + self.frame(2 * number + 1, values[:8])


class Myo(Serial):
    rate_hz, channels, per_packet = 200, 8, 2
    service = bytes.fromhex("d5060001a904deb947482c7f4a124842")[::-1]

    def bgapi(self, first, kind, payload):
        return bytes([first, len(payload), *kind]) + payload

    def answer(self):
        while len(self.heard) >= 4 and len(self.heard) >= (end := 4 + self.heard[1]):
            kind, payload, self.heard = tuple(self.heard[2:4]), self.heard[4:end], self.heard[end:]
            self.send(self.bgapi(0, kind, bytes(2 if kind in ((6, 2), (6, 4)) else 3)))
            if kind == (3, 0):
                self.is_streaming, self.written = False, set()
            elif kind == (6, 2):
                for address, service in ((b"phone!", bytes(16)), (b"armbnd", self.service)):
                    self.send(self.bgapi(0x80, (6, 0), b"\xc0\0" + address + b"\0\xff\x12\x11\x06" + service))
            elif kind == (6, 3) and payload.startswith(b"armbnd"):
                self.send(self.bgapi(0x80, (3, 0), bytes(16)))
            elif kind == (4, 5):
                self.send(self.bgapi(0x80, (4, 1), bytes(5)))
                self.written.add(f"{payload[1]:x} {payload[4:].hex()}")
                needed = {"2c 0100", "2f 0100", "32 0100", "35 0100", "19 090101"}
                self.modes = self.written & {"19 0103020000", "19 0103030000"}
                self.is_streaming = self.written >= needed and bool(self.modes)

    def packet(self, number):
        values = bytes(self.values(number, 8) + self.values(number + 1, 8))
        return self.bgapi(0x80, (4, 5), bytes([0, 0x2B + 3 * (number // 2 % 4), 0, 1, 16]) + values)

    def corrupted(self, packet):
        return self.bgapi(0x80, (4, 5), packet[4:8] + b"\x03odd")


class Trigno(Mock):
    """Another program has left it big-endian. It tells the sensors' own rate even when it sends at another."""

    rate_hz, channels, unit, order = 26 / 0.0135, 16, 1e-5, ">"
    is_compatible = upsamples = False

    def __init__(self):
        super().__init__()
        self.servers = [socket.create_server(("127.0.0.1", 0)) for _ in range(2)]
        self.ports = [server.getsockname()[1] for server in self.servers]
        self.links = [None, None]

    def __exit__(self, *details):
        super().__exit__(*details)
        for server in self.servers:
            server.close()

    def open(self):
        self.is_streaming = False

    def close(self):
        for link in filter(None, self.links):
            link.close()
        self.links = [None, None]

    def send(self, data):
        self.links[1].sendall(data)

    def listen(self):
        ready = select.select([*self.servers, *filter(None, self.links[:1])], [], [], 0.004)[0]
        if self.servers[0] in ready:
            self.close()
            self.is_streaming, self.heard, self.links[0] = False, b"", self.servers[0].accept()[0]
            self.links[0].sendall(b"Delsys Trigno System Digital Protocol Version 3.6.0 \r\n\r\n")
        elif self.servers[1] in ready:
            self.links[1] = self.servers[1].accept()[0]
        elif ready:
            *commands, self.heard = (self.heard + self.links[0].recv(999)).split(b"\r\n\r\n")
            for command in commands:
                self.is_streaming = command == b"START"
                self.order = "<" if command == b"ENDIAN LITTLE" else self.order
                replies = dict.fromkeys([b"START", b"STOP", b"ENDIAN LITTLE"], b"OK") | {
                    b"MAX SAMPLES EMG?": b"26",
                    b"FRAME INTERVAL?": b"0.0135",
                    b"BACKWARDS COMPATIBILITY?": b"YES" if self.is_compatible else b"NO",
                    b"UPSAMPLING?": b"UPSAMPLING ON" if self.upsamples else b"UPSAMPLING OFF",
                }
                self.links[0].sendall(replies.get(command, b"INVALID COMMAND") + b"\r\n\r\n")

    def packet(self, number):
        return struct.pack(f"{self.order}16f", *(value * self.unit for value in self.values(number, 16)))

    def corrupted(self, packet):
        return packet[1:]
