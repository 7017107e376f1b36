"""A front end with nothing but pyzmq: it prints predictions and puts the questions to you.

usage: python front_end.py [PUB_ADDRESS CONTROL_ADDRESS]
"""

import json
import sys

import zmq

pub, control = sys.argv[1:] or ("tcp://127.0.0.1:5555", "tcp://127.0.0.1:5556")
context = zmq.Context()
messages = context.socket(zmq.SUB)
messages.connect(pub)
for wanted in ("status", "prediction", "query"):
    messages.subscribe(wanted)
requests = context.socket(zmq.REQ)
requests.connect(control)

state = None
while state != "stopped":
    topic, body = messages.recv_multipart()
    message = json.loads(body)
    if topic == b"status" and message["state"] != state:
        state = message["state"]
        print(state)
    elif topic == b"prediction":
        print(f"trial {message['trial']}: {message['label']}")
    elif topic == b"query":
        answer = input(f"What was trial {message['trial']}? (Enter if not sure) ")
        requests.send_json({"op": "label", "trial": message["trial"], "label": answer or None})
        print(requests.recv_json().get("error", "saved"))
